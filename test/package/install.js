// Installs the working tree as users would, in folders outside the checkout.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));

/** Resolves with the standard output. */
export async function run(cwd, command, args, env = {}) {
  // `npm run` passes its own project on in these.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name),
  );
  const options = { cwd, env: { ...Object.fromEntries(inherited), ...env } };
  const { stdout } = await promisify(execFile)(command, args, options).catch((cause) => {
    throw new Error(`${cause.message}\n${cause.stdout}`, { cause });
  });
  return stdout;
}

/** Makes `folder` a repository of the working tree, uncommitted changes included. */
async function copySources(folder) {
  mkdirSync(folder);
  const git = (...args) => run(folder, 'git', ['-c', 'user.name=test', '-c', 'user.email=', ...args]);
  await git('init');
  await run(CHECKOUT, 'git', ['--git-dir', join(folder, '.git'), '--work-tree', '.', 'add', '--all']);
  await git('commit', '--no-gpg-sign', '--message', 'Package');
  await git('reset', '--hard');
}

export async function tarballIn(folder) {
  await copySources(folder);
  symlinkSync(join(CHECKOUT, 'node_modules'), join(folder, 'node_modules'));
  await run(folder, 'npm', ['pack']);
  const tarball = readdirSync(folder).find((file) => file.endsWith('.tgz'));
  return join(folder, tarball);
}

export async function gitUrlIn(folder) {
  await copySources(folder);
  return `git+${pathToFileURL(folder)}`;
}

/** Makes `project` a new project whose one dependency comes from `source`. */
export async function install(source, project) {
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), JSON.stringify({ private: true, type: 'module' }));
  await run(project, 'npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', source]);
}
