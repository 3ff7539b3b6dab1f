import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { ToolReport } from '@brickyard/contracts';
import {
  type FoundTool,
  reportOn,
  type RunnerJob,
  ToolFailure,
  type ToolFinder,
} from '@brickyard/runner-kit';
import type { GenericConfig } from '../../settings';
import {
  CONTAINER_FOLDERS,
  type Executor,
  type Folders,
  outOfMemory,
  type Script,
  uniqueName,
} from '../executor';
import { accessFor, shareFolders } from './access';
import { clientEnvOf, passVariables } from './client-env';

const ENGINE_FAILED = 125;
const KILLED = 137;

/** Docker or Podman on the runner's own machine, with the workspace mounted. */
export class ContainerExecutor implements Executor {
  readonly folders: Folders = CONTAINER_FOLDERS;
  private readonly clientEnv: Record<string, string>;

  constructor(
    private readonly config: GenericConfig,
    private readonly finder: ToolFinder,
  ) {
    this.clientEnv = clientEnvOf(config);
  }

  report(): Promise<ToolReport> {
    return reportOn(this.binary() ?? 'podman or docker', this.engine());
  }

  async run(job: RunnerJob, script: Script): Promise<void> {
    const engine = await this.engine();
    const podman = /podman/i.test(engine.banner);
    const name = uniqueName(job);
    const remove = ['rm', '--force', '--volumes', ...(podman ? ['--time', '0'] : []), name];
    const quietly = (args: string[]): Promise<string> =>
      job.run(engine.path, args, { env: this.clientEnv, capture: true, evenIfStopped: true }).then(
        ({ stdout }) => stdout,
        () => '',
      );

    const uid = this.config.BRICKS_SCRIPT_UID;
    const securityOptions = podman ? '' : await quietly(['info', '--format', '{{.SecurityOptions}}']);
    const access = accessFor({ runner: process.getuid?.(), script: uid, podman, securityOptions });
    await shareFolders(script.folders, access, uid);
    const mapping = access === 'mapped' ? [`--userns=keep-id:uid=${uid},gid=${uid}`] : [];
    const confined = [...this.confinement(script.folders), ...mapping];
    const variables = passVariables(job, script.variables);
    const [entrypoint, ...rest] = script.command;
    const args = [
      ...['run', '--name', name, ...confined, ...variables.flags],
      ...(this.hasInit(podman) ? ['--init'] : []),
      ...(entrypoint === undefined ? [] : [`--entrypoint=${entrypoint}`]),
      ...['--', script.image, ...rest, ...script.args],
    ];
    const settings = Object.entries(this.clientEnv).map((entry) => entry.join('='));
    try {
      await job.run(engine.path, args, {
        title: 'The script',
        env: { ...variables.inherited, ...this.clientEnv },
        afterCrash: ['env', ...settings, engine.path, ...remove],
      });
    } catch (error) {
      if (!(error instanceof ToolFailure) || error.code === null) throw error;
      const state = await quietly(['container', 'inspect', '--format', '{{.State.OOMKilled}}', name]);
      throw this.explain(error, state.trim(), engine);
    } finally {
      await quietly(remove);
      // Only their owner can open the script's files to the runner, which must read and wipe them.
      if (access === 'opened') {
        const open = ['--entrypoint=chmod', '--', script.image, '-Rf', 'a+rwX', this.folders.workspace];
        await quietly(['run', '--rm', ...confined, ...open]);
      }
    }
  }

  private explain(failure: ToolFailure, oomKilled: string, engine: FoundTool): Error {
    const { code, lastLines } = failure;
    const memory = outOfMemory(this.config.BRICKS_SCRIPT_MEMORY_MIB);
    if (oomKilled === 'true') return new ToolFailure(memory, code, lastLines);
    // Podman does not always learn of the kernel's kill.
    if (code === KILLED)
      return new ToolFailure(memory.replace('ran', 'was killed, most likely as it ran'), code, lastLines);
    if (oomKilled !== '' || (code ?? 0) < ENGINE_FAILED) return failure;
    return new ToolFailure(`${engine.path} could not start the container`, code, lastLines);
  }

  private confinement({ workspace, given }: Folders): string[] {
    const {
      BRICKS_SCRIPT_UID: uid,
      BRICKS_SCRIPT_MEMORY_MIB: mib,
      BRICKS_CONTAINER_NETWORK: network,
    } = this.config;
    return [
      `--user=${uid}:${uid}`,
      ...[
        '--read-only',
        '--tmpfs=/tmp:rw,exec,mode=1777',
        '--cap-drop=ALL',
        '--security-opt=no-new-privileges',
      ],
      `--cpu-shares=${Math.max(2, Math.round(this.config.BRICKS_SCRIPT_CPUS * 1024))}`,
      ...[`--memory=${mib}m`, `--memory-swap=${mib}m`],
      // The engine's own log would keep the output unmasked.
      '--log-driver=none',
      ...(network === undefined ? [] : [`--network=${network}`]),
      `--volume=${workspace}:${this.folders.workspace}:Z`,
      `--volume=${given}:${this.folders.given}:ro,Z`,
      `--workdir=${this.folders.workspace}`,
    ];
  }

  /** Without an init, the script is process 1 and ignores a SIGINT that it has no handler for. */
  private hasInit(podman: boolean): boolean {
    const homes = ['/usr/libexec/podman', '/usr/lib/podman', '/usr/local/libexec/podman'];
    return (
      !podman || process.platform !== 'linux' || homes.some((home) => existsSync(join(home, 'catatonit')))
    );
  }

  private binary(): string | undefined {
    return this.config.BRICKS_CONTAINER_BIN ?? ['podman', 'docker'].find((name) => this.finder.locate(name));
  }

  private async engine(): Promise<FoundTool> {
    const binary = this.binary();
    if (binary !== undefined)
      return this.finder.find({ binary, setting: 'BRICKS_CONTAINER_BIN', versionArgs: ['--version'] });
    throw new Error(
      'Neither podman nor docker was found on the runner. Install one, or set BRICKS_CONTAINER_BIN to its path. ' +
        'To run scripts without isolation, use --executor host (BRICKS_EXECUTOR=host).',
    );
  }
}
