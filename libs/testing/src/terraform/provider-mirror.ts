import { chmodSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import type { Scratch } from '../folders';

/** Makes a mirror that holds the provider `example.com/test/echo`, and returns a runner's settings for it. */
export function providerMirror(scratch: Scratch): Record<string, string> {
  const platform = `${process.platform}_${process.arch === 'x64' ? 'amd64' : process.arch}`;
  const outfile = scratch.path(
    `mirror/example.com/test/echo/1.0.0/${platform}/terraform-provider-echo_v1.0.0`,
  );
  buildSync({
    entryPoints: [fileURLToPath(new URL('provider-program.ts', import.meta.url))],
    outfile,
    bundle: true,
    platform: 'node',
    banner: { js: `#!${process.execPath}` },
  });
  chmodSync(outfile, 0o755);
  const rc = `provider_installation {\n filesystem_mirror { path = "${scratch.path('mirror')}" }\n}\n`;
  return {
    BRICKS_TERRAFORM_CLI_CONFIG: `${scratch.write('cli', { rc })}/rc`,
    BRICKS_PASS_ENV: 'TF_DISABLE_PLUGIN_TLS',
    TF_DISABLE_PLUGIN_TLS: '1',
  };
}
