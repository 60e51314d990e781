import type { Form } from './form.js';

export const lifted = (base: Form, _keepsSmooth: boolean): Form | null => base;
export const liftedSize = (_base: Form): number => 0;
