// Finds a Redis server to run, or unpacks the distribution's package without root.
import { execFile } from 'node:child_process';
import { accessSync, constants, existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, readFile, rename, rm, symlink } from 'node:fs/promises';
import { homedir, machine } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { messageOf } from '../refusal.js';

export interface RedisBinary {
  command: string;
  env: NodeJS.ProcessEnv;
}

const run = promisify(execFile);
const UNPACKED_SERVER = 'usr/bin/redis-server';

function onPath(name: string): string | undefined {
  const isExecutable = (file: string) => {
    try {
      accessSync(file, constants.X_OK);
      return true;
    } catch {
      return false;
    }
  };
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find(isExecutable);
}

function installAdvice(): string {
  const commands = [
    ['brew', 'brew install redis'],
    ['apt-get', 'sudo apt-get install redis-server'],
    ['dnf', 'sudo dnf install valkey'],
    ['apk', 'sudo apk add redis'],
    ['pacman', 'sudo pacman -S valkey'],
    ['zypper', 'sudo zypper install redis'],
  ];
  const command = commands.find(([manager]) => onPath(manager))?.[1];
  const install = command ? `Install one with \`${command}\`` : 'Install Redis or Valkey';
  return `${install}, set REDIS_URL to a running one, or use \`docker compose up\`.`;
}

/** A folder per release and processor, since the package is built for both. */
async function cacheFolder(): Promise<string> {
  const release = await readFile('/etc/os-release', 'utf8').catch(() => '');
  const name = /^VERSION_CODENAME="?(\w+)/m.exec(release)?.[1] ?? 'linux';
  const cache = process.env.XDG_CACHE_HOME || join(homedir(), '.cache');
  return join(cache, 'nearpoint', `redis-${name}-${machine()}`);
}

/** apt checks the signatures as usual; only its lists and downloads go to `work`. */
async function unpackInto(work: string): Promise<string> {
  const [lists, cache, root] = ['lists', 'cache', 'root'].map((name) => join(work, name));
  await mkdir(join(lists, 'partial'), { recursive: true });
  await mkdir(join(cache, 'archives', 'partial'), { recursive: true });
  const options = [`Dir::State::Lists=${lists}`, `Dir::Cache=${cache}`, 'Debug::NoLocking=1'];
  const apt = (...args: string[]) =>
    run('apt-get', [...options.flatMap((option) => ['-o', option]), ...args], {
      cwd: work,
      env: { ...process.env, LC_ALL: 'C' },
      timeout: 180_000,
    });
  // One broken third-party source fails the update, while the distribution's own lists still arrive.
  await apt('update').catch(() => undefined);
  const { stdout } = await apt('install', '--simulate', '--no-install-recommends', 'redis-tools');
  const missing = [...stdout.matchAll(/^Inst (\S+) \(/gm)].map((match) => match[1]);
  await apt('download', ...new Set(['redis-tools', ...missing]));
  for (const file of await readdir(work))
    if (file.endsWith('.deb')) await run('dpkg', ['-x', join(work, file), root]);
  // The checker and the server are one program, which looks at the name it was started by.
  await symlink('redis-check-rdb', join(root, UNPACKED_SERVER));
  return root;
}

/** The folder appears whole or not at all, so that starts may race or be interrupted. */
async function unpack(folder: string): Promise<void> {
  await mkdir(dirname(folder), { recursive: true });
  const work = await mkdtemp(`${folder}-unpacking-`);
  try {
    await rename(await unpackInto(work), folder);
  } catch (error) {
    if (!existsSync(join(folder, UNPACKED_SERVER))) throw error;
  } finally {
    await rm(work, { recursive: true, force: true });
  }
}

async function unpackedBinary(folder: string): Promise<RedisBinary> {
  const libraries = (await readdir(folder, { recursive: true })).filter((file) => /\.so(\.|$)/.test(file));
  const folders = new Set(libraries.map((file) => join(folder, dirname(file))));
  const LD_LIBRARY_PATH = [...folders, process.env.LD_LIBRARY_PATH].filter(Boolean).join(delimiter);
  return { command: join(folder, UNPACKED_SERVER), env: { ...process.env, LD_LIBRARY_PATH } };
}

export async function findRedisBinary(say: (message: string) => void): Promise<RedisBinary> {
  const installed = onPath('redis-server') ?? onPath('valkey-server');
  if (installed) return { command: installed, env: process.env };
  const folder = await cacheFolder();
  if (!existsSync(join(folder, UNPACKED_SERVER))) {
    if (!onPath('apt-get') || !onPath('dpkg')) throw new Error(`No Redis server found. ${installAdvice()}`);
    say(`No redis-server on PATH: unpacking this system's redis-tools package into ${folder}.`);
    await unpack(folder).catch((error) => {
      throw new Error(`Redis could not be unpacked. ${installAdvice()}\n${messageOf(error)}`);
    });
  }
  return unpackedBinary(folder);
}
