/** Splits a double into halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;

/** A sum of products, as accurate as in twice the precision: Ogita, Rump and Oishi (2005). */
export class ExactSum {
  private high = 0;
  private low = 0;

  startAt(value: number): void {
    this.high = value;
    this.low = 0;
  }

  addProduct(a: number, b: number): void {
    const product = a * b;
    const aHigh = SPLITTER * a - (SPLITTER * a - a);
    const bHigh = SPLITTER * b - (SPLITTER * b - b);
    const [aLow, bLow] = [a - aHigh, b - bHigh];
    const productError = aLow * bLow - (product - aHigh * bHigh - aLow * bHigh - aHigh * bLow);
    const sum = this.high + product;
    const added = sum - this.high;
    this.low += this.high - (sum - added) + (product - added) + productError;
    this.high = sum;
  }

  get value(): number {
    return this.high + (this.low || 0);
  }
}
