// Compiles the numeric kernels into src/linalg/generated/: WebAssembly always, and the native addon if it can.
// Results are cached by the hash of their sources, so an unchanged build compiles nothing.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';

const ASSEMBLY = 'src/linalg/assembly';
const NATIVE = 'src/linalg/native';
const GENERATED = 'src/linalg/generated';
const CACHE = 'node_modules/.cache/nearpoint';
const ADDON = `kernels-${process.platform}-${process.arch}.node`;

const run = promisify(execFile);

/** The cached file made by `compile(file)` from this folder's sources and this script. */
async function cached(folder, variant, compile) {
  const hash = createHash('sha256').update(readFileSync(new URL(import.meta.url)));
  for (const file of readdirSync(folder).sort()) hash.update(readFileSync(join(folder, file)));
  const file = join(CACHE, `${hash.digest('hex').slice(0, 16)}-${variant}`);
  if (existsSync(file)) return file;
  mkdirSync(CACHE, { recursive: true });
  await compile(`${file}.${process.pid}`);
  renameSync(`${file}.${process.pid}`, file);
  return file;
}

/** Replaces the file in one step: a running process may have the old one mapped. */
function install(target, write) {
  mkdirSync(dirname(target), { recursive: true });
  write(`${target}.${process.pid}`);
  renameSync(`${target}.${process.pid}`, target);
}

async function compileWasm(output) {
  const { main } = await import('assemblyscript/asc');
  const options = '-O3 --noAssert --runtime stub --enable simd,threads';
  const memory = '--importMemory --noExportMemory --sharedMemory --initialMemory 1 --maximumMemory 65536';
  const { error, stderr } = await main([
    `${ASSEMBLY}/index.ts`,
    '--outFile',
    output,
    ...`${options} ${memory}`.split(' '),
  ]);
  if (error) throw new Error(`The WebAssembly kernels did not compile:\n${stderr}`);
}

async function buildWasm() {
  const base64 = readFileSync(await cached(ASSEMBLY, 'kernels.wasm', compileWasm), 'base64');
  const source = `export const wasmBase64: string = '${base64}';\n`;
  install(join(GENERATED, 'wasm-binary.ts'), (file) => writeFileSync(file, source));
}

async function compileNative(output) {
  if (process.arch !== 'x64' || process.platform !== 'linux') throw new Error('it is for Linux on x86-64');
  const headers = [process.env.npm_config_nodedir, join(realpathSync(process.execPath), '../..')]
    .map((root) => root && join(root, 'include/node'))
    .find((folder) => folder && existsSync(join(folder, 'node_api.h')));
  if (!headers) throw new Error("Node's headers were not found");
  const [compiler, ...prefix] = (process.env.CC || 'cc').split(' ');
  const compile = (...args) =>
    run(compiler, [...prefix, '-O3', '-fPIC', '-pthread', '-fvisibility=hidden', `-I${headers}`, ...args]);
  const kernels = readdirSync(NATIVE).filter((file) => file.endsWith('.c') && file !== 'entry.c');
  const simd = ['-mavx2', '-mfma', '-ffp-contract=off', '-fno-math-errno'];
  // The addon stays loaded after a worker thread that used it has ended.
  const link = ['-shared', '-s', '-Wl,-z,nodelete', '-lm'];
  const wide = kernels.filter((file) => readFileSync(join(NATIVE, file), 'utf8').includes('"wide.h"'));
  const units = [
    ['entry.c'],
    ...kernels.map((file) => [file, ...simd]),
    ...wide.map((file) => [file, ...simd, '-mavx512f']),
  ];
  const objects = units.map((_, k) => `${output}.${k}.o`);
  try {
    const results = await Promise.allSettled(
      units.map(([file, ...flags], k) => compile(...flags, '-c', join(NATIVE, file), '-o', objects[k])),
    );
    for (const { reason } of results) if (reason) throw reason;
    await compile(...objects, ...link, '-o', output);
  } finally {
    for (const object of objects) rmSync(object, { force: true });
  }
}

async function buildNative() {
  const targets = [join(GENERATED, ADDON), join('dist', GENERATED, ADDON)];
  try {
    const addon = await cached(NATIVE, ADDON, compileNative);
    for (const target of targets) install(target, (file) => copyFileSync(addon, file));
  } catch (cause) {
    for (const target of targets) rmSync(target, { force: true });
    if (process.env.NEARPOINT_KERNEL !== 'native') return;
    throw new Error(`NEARPOINT_KERNEL is "native", but that kernel did not build: ${cause.message}`, {
      cause,
    });
  }
}

export async function buildKernels() {
  await Promise.all([buildNative(), buildWasm()]);
}
