import { chmodSync } from 'node:fs';
import type { Scratch } from '../folders';

const SCRIPT = `#!/bin/sh
[ "$DOTNET_BUNDLE_EXTRACT_BASE_DIR" ] || { echo "Failure processing application bundle." >&2; exit 159; }
[ "$1" = --version ] && exec echo 'Bicep CLI version 0.0.1 (stand-in)'
[ "$1 $3" = 'build --stdout' ] && [ -f "$2" ] && exec cat "\${2%.bicep}.json"
echo "$2 cannot be built" >&2
exit 1
`;

/** Writes a `bicep` that compiles nothing: for `x.bicep` it prints the `x.json` beside it. Returns its path. */
export function standInBicep(scratch: Scratch): string {
  const path = `${scratch.write('bin', { bicep: SCRIPT })}/bicep`;
  chmodSync(path, 0o755);
  return path;
}
