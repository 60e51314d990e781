import { plainNumber, wholeNumber } from '../../numbers.js';
import { type Line, lineError, wordsOf } from '../../text.js';
import { FormatError } from '../../types.js';
import { quoted } from '../../wording.js';

/** The lines of a file as lists of words. Its errors name the line last read. */
export class Records {
  line = 1;

  constructor(private readonly lines: Iterator<Line, void>) {}

  /** Undefined at the end of the file. */
  next(): string[] | undefined {
    const { value } = this.lines.next();
    if (!value) return undefined;
    this.line = value.number;
    return wordsOf(value.content);
  }

  /** A line that holds `what`, in `count` words if that is given. */
  take(what: string, count?: number): string[] {
    const words = this.next();
    if (!words) throw this.error(`the file ends before ${what}, so it may be cut short`);
    if (words.length === (count ?? words.length)) return words;
    throw this.error(`expected ${what}, but found ${quoted(words.join(' '))}`);
  }

  number(word: string): number {
    const value = plainNumber(word);
    if (Number.isNaN(value)) throw this.error(`${quoted(word)} is not a finite number`);
    return value;
  }

  whole(word: string, what: string, least = 0, most = Infinity): number {
    const value = wholeNumber(word);
    if (value >= least && value <= most) return value;
    if (most < least) throw this.error(`${what} is ${quoted(word)}, but none has been declared`);
    const range = most < Infinity ? `from ${least} to ${most}` : `of at least ${least}`;
    throw this.error(`${what} must be a whole number ${range}, but is ${quoted(word)}`);
  }

  error(cause: string): FormatError {
    return lineError(this.line, cause);
  }

  /** Runs `declare`, and gives the line to its refusal of a size. */
  declaring<Result>(declare: () => Result): Result {
    try {
      return declare();
    } catch (error) {
      throw error instanceof FormatError ? this.error(error.message) : error;
    }
  }
}
