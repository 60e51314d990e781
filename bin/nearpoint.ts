#!/usr/bin/env node
import { Command } from 'commander';
import { messageOf } from '../jobs/refusal.js';
import { VERSION } from '../jobs/version.js';
import type { Role } from './settings.js';
import { registerSolveCommand } from './solve/command.js';

const ROLES: Record<Role, string> = {
  serve: 'run the API and a worker, on REDIS_URL or else on a private Redis',
  api: 'run the API alone, on REDIS_URL',
  worker: 'run a worker alone, on REDIS_URL',
};

const SETTINGS_HELP = `
Settings are environment variables. docs/operations.md has them all.
  PORT, HOST             where to listen (3000, 127.0.0.1)
  REDIS_URL              redis://…, rediss://…, redis+sentinel://… or the path of a socket
  NEARPOINT_BLOB_URL     s3://… or file://…, to keep large data outside Redis
  LOG_LEVEL              info, or fatal, error, warn, debug, trace, silent
  NEARPOINT_DATA_DIR     where the private Redis keeps its files (.nearpoint)
  NEARPOINT_CONCURRENCY  solves that a worker runs at once (the cores)
  NEARPOINT_API_KEYS     tenant:key,… to require bearer keys
  NEARPOINT_PLUGINS      modules that add terms and sets`;

const program = new Command('nearpoint')
  .description('Constrained convex optimisation, as a service or from the command line.')
  .version(VERSION)
  .showHelpAfterError('Run with --help for usage.');

for (const [role, description] of Object.entries(ROLES))
  program
    .command(role)
    .description(description)
    .addHelpText('after', SETTINGS_HELP)
    // Loaded on demand, so that the other commands start quickly.
    .action(async () => (await import('./run-service.js')).runService(role as Role));

registerSolveCommand(program);

await program.parseAsync().catch((error: unknown) => {
  console.error(`nearpoint: ${messageOf(error)}`);
  process.exit(1);
});
