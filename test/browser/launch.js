// The built service and a real Chromium, for the browser tests and the screenshot.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';

const COMMAND = fileURLToPath(new URL('../../dist/bin/nearpoint.js', import.meta.url));
const BROWSER_NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const QUIET_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export function launchBrowser() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const onPath = BROWSER_NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(
    existsSync,
  );
  const executablePath = process.env.CHROMIUM_PATH || onPath;
  if (!executablePath) throw new Error('Chromium is not on PATH. Install it, or set CHROMIUM_PATH.');
  return chromium.launch({ executablePath, args: QUIET_FLAGS });
}

/** `nearpoint serve` on a private Redis. After `stop`, `start` brings it back with its port and data. */
export class Service {
  folder = mkdtempSync(join(tmpdir(), 'nearpoint-'));

  constructor(settings = {}) {
    this.settings = settings;
  }

  async start() {
    const inherited = Object.entries(process.env).filter(([name]) => !/^(NEARPOINT_|REDIS_URL$)/.test(name));
    const env = {
      ...Object.fromEntries(inherited),
      HOST: '127.0.0.1',
      PORT: this.url ? new URL(this.url).port : '0',
      LOG_LEVEL: 'info',
      NEARPOINT_DATA_DIR: this.folder,
      NEARPOINT_CONCURRENCY: '1',
      ...this.settings,
    };
    this.child = spawn(process.execPath, [COMMAND, 'serve'], { env });
    this.exited = once(this.child, 'exit');
    let complaints = '';
    this.child.stderr.on('data', (text) => (complaints += text));
    this.url = await new Promise((resolve, reject) => {
      const lines = createInterface(this.child.stdout);
      lines.on('line', (line) => line.includes('"msg":"ready"') && resolve(JSON.parse(line).url));
      this.exited.then(() => reject(new Error(`The service did not start: ${complaints}`)));
    });
    return this;
  }

  async stop() {
    this.child.kill();
    await this.exited;
  }

  async remove() {
    await this.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }

  request(path, { key, ...options } = {}) {
    return fetch(`${this.url}/v1/${path}`, {
      ...options,
      headers: key && { authorization: `Bearer ${key}` },
    });
  }

  async submit(problem, { wait = 60, key } = {}) {
    const body = JSON.stringify(problem);
    const response = await this.request(`solves?wait=${wait}&x=false`, { method: 'POST', body, key });
    if (!response.ok) throw new Error(await response.text());
    return response.json();
  }
}
