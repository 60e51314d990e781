// In the JSON of a form, { "format": "part", "name": ... } stands for the array in another part.
import { z } from 'zod';
import { isNpy, type NpyArray, readNpyArray } from '../../src/formats/npy.js';
import { FormatError } from '../../src/formats/types.js';
import { quoted } from '../../src/formats/wording.js';
import { pointerStep } from '../../src/problem/report.js';
import { invalidProblem } from '../refusal.js';
import { JSON_PART, type Parts } from './form.js';

export const RAW_TYPES = {
  float64: Float64Array,
  float32: Float32Array,
  int32: Int32Array,
  uint8: Uint8Array,
};
export type RawType = keyof typeof RAW_TYPES;

export const arrayPart = z.strictObject({
  format: z.literal('part'),
  name: z.string().describe('The name of the part.'),
  type: z
    .enum(Object.keys(RAW_TYPES) as RawType[])
    .optional()
    .describe('Of raw little-endian numbers. Without it, the part is a NumPy .npy file.'),
  shape: z
    .array(z.int().nonnegative())
    .min(1)
    .max(2)
    .optional()
    .describe('Of raw numbers: [length], or [rows, cols] with the entries row by row. Default: a vector.'),
});
export type ArrayPart = z.output<typeof arrayPart>;

const invalid = (pointer: string, message: string) => invalidProblem([{ pointer, message }]);

function readRaw(bytes: Uint8Array, type: RawType, shape?: number[]) {
  const size = RAW_TYPES[type].BYTES_PER_ELEMENT;
  const length = bytes.length / size;
  if (!Number.isInteger(length))
    throw new FormatError(`it holds ${bytes.length} bytes, but ${type} numbers take ${size} each`);
  if (shape && shape.reduce((a, b) => a * b) !== length)
    throw new FormatError(
      `it holds ${length} ${type} numbers, which do not fit the shape [${shape.join(', ')}]`,
    );
  return new RAW_TYPES[type](bytes.buffer as ArrayBuffer, bytes.byteOffset, length);
}

/** Puts the arrays of a form where its JSON refers to them. */
class Resolver {
  readonly unused: Set<string>;
  /** A file is converted once, however often it is named. */
  private readonly files = new Map<Uint8Array, NpyArray>();

  constructor(private readonly parts: Parts) {
    this.unused = new Set(parts.keys());
    this.unused.delete(JSON_PART);
  }

  resolve(json: unknown, pointer: string): unknown {
    if (typeof json !== 'object' || json === null) return json;
    const fields = json as Record<string, unknown>;
    if (fields.format === 'part') return this.arrayAt(fields, pointer);
    if (Array.isArray(json) && json.every((item) => typeof item !== 'object')) return json;
    for (const [key, field] of Object.entries(fields))
      if (typeof field === 'object') fields[key] = this.resolve(field, `${pointer}/${pointerStep(key)}`);
    return json;
  }

  private arrayAt(json: object, pointer: string): unknown {
    const { data: reference, error } = arrayPart.safeParse(json);
    if (error) throw invalid([pointer, ...error.issues[0].path].join('/'), error.issues[0].message);
    const { name } = reference;
    const bytes = name === JSON_PART ? undefined : this.parts.get(name);
    if (!bytes) throw invalid(`${pointer}/name`, `is ${quoted(name)}, but the form has no such array`);
    this.unused.delete(name);
    try {
      const { shape, values } = this.read(bytes, reference);
      if (shape.length === 2) return { format: 'dense', rows: shape[0], cols: shape[1], values };
      return shape.length === 1 ? values : values[0];
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      throw invalid(pointer, `cannot be read from the part ${quoted(name)}: ${error.message}`);
    }
  }

  private read(bytes: Uint8Array, { type, shape }: ArrayPart) {
    if (type) {
      const values = readRaw(bytes, type, shape);
      return { shape: shape ?? [values.length], values };
    }
    if (shape || !isNpy(bytes))
      throw new FormatError('raw numbers need a type, and a .npy file takes no shape');
    if (!this.files.has(bytes)) this.files.set(bytes, readNpyArray(bytes));
    return this.files.get(bytes)!;
  }
}

/** `json` is changed in place. A vector becomes a typed array, and a matrix the dense form. */
export function withArrays(json: unknown, parts: Parts): unknown {
  const resolver = new Resolver(parts);
  const resolved = resolver.resolve(json, '');
  const [stray] = resolver.unused;
  if (stray !== undefined) throw invalid('', `does not refer to the part ${quoted(stray)}`);
  return resolved;
}
