// What this process may use: a container's share, where there is one, and not the host's whole.
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { posix } from 'node:path';

export interface Machine {
  cores: number;
  memoryBytes: number;
}

function readText(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** A group's folder and those above it. In a container only the top ones exist, and are its own. */
function foldersOf(mount: string, group = '/'): string[] {
  const steps = group.split('/').filter(Boolean);
  return [mount, ...steps.map((_, i) => posix.join(mount, ...steps.slice(0, i + 1)))];
}

/** "max", −1 and a missing file all mean no limit. */
const least = (limits: number[]) => Math.min(...limits.filter((limit) => limit > 0));

/** The tightest limits of this process's control groups, of version 1 or 2. Infinity is none. */
export function controlGroupLimits(root = '/'): Machine {
  const lines = readText(posix.join(root, 'proc/self/cgroup')).split('\n');
  const groups = lines.map((line) => line.split(':'));
  const folders = (controller: string) =>
    foldersOf(
      posix.join(root, 'sys/fs/cgroup', controller),
      groups.find(([, names]) => names?.split(',').includes(controller))?.[2],
    );
  const number = (path: string) => parseFloat(readText(path));
  const cores = [
    ...folders('').map((folder) => {
      const [quota, period] = readText(`${folder}/cpu.max`).split(' ').map(parseFloat);
      return quota / period;
    }),
    ...folders('cpu').map((at) => number(`${at}/cpu.cfs_quota_us`) / number(`${at}/cpu.cfs_period_us`)),
  ];
  const memory = [
    ...folders('').map((folder) => number(`${folder}/memory.max`)),
    ...folders('memory').map((folder) => number(`${folder}/memory.limit_in_bytes`)),
  ];
  return { cores: least(cores), memoryBytes: least(memory) };
}

export function thisMachine(): Machine {
  const { cores, memoryBytes } = controlGroupLimits();
  return {
    cores: Math.min(availableParallelism(), Math.ceil(cores)),
    memoryBytes: Math.min(totalmem(), memoryBytes),
  };
}
