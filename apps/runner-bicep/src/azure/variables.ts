import { type RunnerJob, variableOf } from '@brickyard/runner-kit';

type Variables = Pick<RunnerJob, 'credentials' | 'env'>;

const LOOPBACK = ['127.0.0.1', '[::1]', 'localhost'];

/** Terraform's `ARM_` names work too, so that one integration serves both tools. */
export function azureVariable(job: Variables, name: string): string | undefined {
  return variableOf(job, `AZURE_${name}`, `ARM_${name}`);
}

/** An address that is given credentials, without a final slash. */
export function azureAddress(job: Variables, name: string, fallback: string): string {
  const address = azureVariable(job, name) ?? fallback;
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url?.protocol !== 'https:' && !(url?.protocol === 'http:' && LOOPBACK.includes(url.hostname)))
    throw new Error(`AZURE_${name} must be an https address.`);
  return address.replace(/\/+$/, '');
}
