import { randomUUID } from 'node:crypto';

const ID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

export const ID_LENGTH = 36;

export const newId = (): string => randomUUID();

/** Ids become parts of Redis keys, so text from a request is checked first. */
export const isId = (text: string) => ID.test(text);
