export const PLAIN = 0;
const ABSOLUTE = 1;

export function at(array: usize, i: i32): usize {
  return array + ((<usize>i) << 3);
}

export function read(array: usize, i: i32): f64 {
  return load<f64>(at(array, i));
}

export function write(array: usize, i: i32, value: f64): void {
  store<f64>(at(array, i), value);
}

export function index(array: usize, i: i32): i32 {
  return load<i32>(array + ((<usize>i) << 2));
}

export function mulAdd(a: v128, b: v128, c: v128): v128 {
  return f64x2.add(f64x2.mul(a, b), c);
}

export function laneSum(v: v128): f64 {
  return f64x2.extract_lane(v, 0) + f64x2.extract_lane(v, 1);
}

/** Entries i and i + 1, the second being 0 if it is not below `end`. */
export function readPair(array: usize, i: i32, end: i32): v128 {
  return i + 1 < end ? v128.load(at(array, i)) : v128.load64_zero(at(array, i));
}

export function writePair(array: usize, i: i32, end: i32, v: v128): void {
  if (i + 1 < end) v128.store(at(array, i), v);
  else write(array, i, f64x2.extract_lane(v, 0));
}

export function term(entry: i32, a: f64, x: f64): f64 {
  return entry == PLAIN ? a * x : entry == ABSOLUTE ? abs(a * x) : a * a * x;
}

export function terms(entry: i32, a: v128, x: v128): v128 {
  const product = f64x2.mul(a, x);
  return entry == PLAIN ? product : entry == ABSOLUTE ? f64x2.abs(product) : f64x2.mul(a, product);
}
