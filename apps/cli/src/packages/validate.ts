import { countDiagnostics, hasErrors } from '@brickyard/manifest';
import { loadWorkspace } from '@brickyard/sources';
import { printDiagnostics } from '../shell/errors';
import { EXIT } from '../shell/exit-codes';
import type { Invocation } from '../shell/handler';
import { counted } from '../shell/layout';
import { noRegistry, registryIfAny } from './registry-access';

export async function validate({
  args: [folder = '.'],
  flags,
  terminal,
}: Invocation<{ strict?: boolean; offline?: boolean }, [string | undefined]>): Promise<number> {
  const registry = flags.offline ? noRegistry() : await registryIfAny(terminal);
  const { packages, diagnostics } = await loadWorkspace(folder, {
    ...registry,
    recursive: true,
    git: flags.offline ? 'skip' : 'try',
  });
  const warned = diagnostics.some(({ severity }) => severity === 'warning');
  const valid = !hasErrors(diagnostics) && !(flags.strict && warned);
  if (!terminal.json) printDiagnostics(diagnostics, terminal);
  const counts = countDiagnostics(diagnostics);
  terminal.result(
    { valid, diagnostics },
    valid ? `Valid: ${counted(packages.length, 'package')}, ${counts}.` : `Not valid: ${counts}.`,
  );
  return valid ? EXIT.done : EXIT.usage;
}
