/** Python's json module and MATLAB's jsonencode write these words, which JSON lacks. */
const STRING_OR_WORD = /"[^"\\]*(?:\\.[^"\\]*)*"|\b(?:Infinity|Inf|NaN)\b/gs;
/** No request holds this string, and JSON can. */
const NAN = '\0NaN';

/** `JSON.parse`, but Infinity, -Infinity and NaN are numbers too. A syntax error keeps its position. */
export function parseJsonText(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (!/Inf|NaN/.test(text)) throw error;
    const spelled = (nan: string, infinity: (word: string) => string) =>
      text.replace(STRING_OR_WORD, (word) =>
        word[0] === '"' ? word : word === 'NaN' ? nan : infinity(word),
      );
    try {
      return withNaN(JSON.parse(spelled(JSON.stringify(NAN), () => '1e999')));
    } catch {
      JSON.parse(spelled('0.0', (word) => '0'.padEnd(word.length)));
      throw error;
    }
  }
}

function withNaN(json: unknown): unknown {
  if (typeof json !== 'object' || json === null) return json === NAN ? NaN : json;
  const fields = json as Record<string | number, unknown>;
  for (const key of Array.isArray(json) ? json.keys() : Object.keys(json)) {
    if (typeof fields[key] !== 'number') fields[key] = withNaN(fields[key]);
  }
  return json;
}
