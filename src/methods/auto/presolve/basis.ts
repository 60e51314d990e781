import type { Model } from '../../model/model.js';
import { asPosed, type Form } from './form.js';

export const inBasis = (model: Model): Form => asPosed(model);
