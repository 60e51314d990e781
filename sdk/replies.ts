// From what openapi-fetch returns to the data of a reply, or an ApiError.
import { ApiError, ConnectionError } from './errors.js';
import type { components, Solve } from './types.js';

type Call<Data> = Promise<{ data?: Data; error?: unknown; response: Response }>;
type ArrayPart = components['schemas']['ArrayPart'];

const RAW_TYPES = { float64: Float64Array, float32: Float32Array, int32: Int32Array, uint8: Uint8Array };

export const ACCEPT_FORM = 'multipart/form-data, application/json;q=0.9';

export async function unwrap<Data>(call: Call<Data>): Promise<Data> {
  const { data, error, response } = await call;
  if (!response.ok) throw new ApiError(response, error);
  return data as Data;
}

/** A solve from a reply whose body is still unread. Its vectors are plain lists, as in JSON. */
export async function readSolve(call: Call<unknown>, signal?: AbortSignal): Promise<Solve> {
  await unwrap(call);
  const { response } = await call;
  const isForm = response.headers.get('Content-Type')?.startsWith('multipart/form-data');
  try {
    return (await (isForm ? response.formData().then(readForm) : response.json())) as Solve;
  } catch (cause) {
    signal?.throwIfAborted();
    throw new ConnectionError(`The reply from ${response.url} is cut short, or is no solve.`, { cause });
  }
}

async function readForm(form: FormData): Promise<unknown> {
  const parts = new Map<string, ArrayBuffer>();
  const files: [string, Blob][] = [];
  form.forEach((part, name) => typeof part === 'string' || files.push([name, part]));
  for (const [name, file] of files) parts.set(name, await file.arrayBuffer());
  return JSON.parse(form.get('json') as string, (_, value: ArrayPart | null) =>
    value?.format === 'part' ? Array.from(new RAW_TYPES[value.type!](parts.get(value.name)!)) : value,
  );
}
