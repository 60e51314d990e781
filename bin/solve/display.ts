import type { ResultJson } from '../../jobs/result-json.js';
import { counted } from '../../src/formats/wording.js';
import { certificateLines } from './certificate.js';
import type { Progress } from './solver.js';

/** Standard error: lines that stay and, on a terminal, one live line below them. */
export class Display {
  private isLive = false;

  constructor(private readonly quiet: boolean) {}

  status(text: string): void {
    const { stderr } = process;
    if (this.quiet || !stderr.isTTY || process.env.TERM === 'dumb') return;
    stderr.write(`\r${text.slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
    this.isLive = true;
  }

  progress({ iteration, objective, residual, phase }: Progress): void {
    const measures = [
      `objective ${objective?.toPrecision(9) ?? '-'}`,
      `residual ${residual?.toExponential(1) ?? '-'}`,
    ];
    this.status([`iteration ${iteration}`, ...measures, phase ?? ''].join('  '));
  }

  note(text: string): void {
    this.clear();
    if (!this.quiet) process.stderr.write(`${text}\n`);
  }

  error(text: string): void {
    this.clear();
    process.stderr.write(`error: ${text}\n`);
  }

  summary(result: ResultJson): void {
    const { outcome, message, objective, iterations, seconds, warnings } = result;
    for (const warning of warnings) this.note(`warning: ${warning}`);
    const value = objective === null ? '' : `objective ${Number(objective.toPrecision(10))}, `;
    this.note(`${outcome}: ${value}${counted(iterations, 'iteration')}, ${seconds.toFixed(3)} s`);
    if (outcome !== 'optimal') this.note(message);
    for (const line of certificateLines(result)) this.note(line);
  }

  clear(): void {
    if (this.isLive) process.stderr.write('\r\x1b[K');
    this.isLive = false;
  }
}

/** JSON with a field on each line, so that a long x stays one line. */
export function formatResult(result: ResultJson): string {
  const fields = Object.entries(result).map(([name, value]) => `  "${name}": ${JSON.stringify(value)}`);
  return `{\n${fields.join(',\n')}\n}\n`;
}
