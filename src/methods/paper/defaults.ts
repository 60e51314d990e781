export const DEFAULT_THETA = 0.5;
export const DEFAULT_DELTA = 1e-4;
export const DEFAULT_EXPONENT = 0.75;
