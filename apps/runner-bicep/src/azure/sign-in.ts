import { createPrivateKey, randomUUID, sign, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { ResourceManagementClient } from '@azure/arm-resources';
import type { RunnerJob } from '@brickyard/runner-kit';
import { azureAddress, azureVariable } from './variables';

type Request = Parameters<ResourceManagementClient['sendRequest']>[0];
type Send = (request: Pick<Request, 'url' | 'body'>) => ReturnType<ResourceManagementClient['sendRequest']>;

const RENEW_BEFORE_MS = 5 * 60_000;
const ASSERTION = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer';
const PROOFS = ['CLIENT_SECRET', 'CLIENT_CERTIFICATE_PATH', 'FEDERATED_TOKEN_FILE'];
const NO_CREDENTIALS =
  'The step has no Azure credentials. Give it an integration with AZURE_TENANT_ID, AZURE_CLIENT_ID and one of ' +
  'AZURE_CLIENT_SECRET, AZURE_CLIENT_CERTIFICATE_PATH and AZURE_FEDERATED_TOKEN_FILE.';

/**
 * Gets tokens by OAuth's client credentials grant. `@azure/identity` is not used for it, because it also reads the
 * process's own variables, which belong to no job.
 */
export function tokensFor(job: RunnerJob, audience: string, post: Send): () => Promise<string> {
  const [tenant, client] = [azureVariable(job, 'TENANT_ID'), azureVariable(job, 'CLIENT_ID')];
  if (!tenant || !client) throw new Error(NO_CREDENTIALS);
  const authority = azureAddress(job, 'AUTHORITY_HOST', 'https://login.microsoftonline.com');
  const url = `${authority}/${encodeURIComponent(tenant)}/oauth2/v2.0/token`;
  let token = { value: '', expiresAt: 0 };
  return async () => {
    if (token.expiresAt - Date.now() > RENEW_BEFORE_MS) return token.value;
    const form = {
      grant_type: 'client_credentials',
      client_id: client,
      scope: `${audience}/.default`,
      ...proofOf(job, client, url),
    };
    const { status, bodyAsText } = await post({ url, body: new URLSearchParams(form).toString() });
    const reply = JSON.parse(bodyAsText?.startsWith('{') ? bodyAsText : '{}') as {
      access_token?: string;
      expires_in?: number;
      error_description?: string;
    };
    if (!reply.access_token)
      throw new Error(`Signing in to Azure failed: ${reply.error_description ?? `status ${status}`}`);
    job.conceal(reply.access_token);
    token = { value: reply.access_token, expiresAt: Date.now() + Number(reply.expires_in) * 1000 };
    return token.value;
  };
}

function proofOf(job: RunnerJob, client: string, audience: string): Record<string, string> {
  const proofsIn = (env: RunnerJob['env']): (string | undefined)[] =>
    PROOFS.map((name) => azureVariable({ credentials: {}, env }, name));
  // The proof of the runner's own identity does not stand in for an integration's.
  const [secret, certificate, federated] =
    [job.credentials, job.env].map(proofsIn).find((all) => all.some(Boolean)) ?? [];
  if (secret) return { client_secret: secret };
  const file = certificate ?? federated;
  if (!file) throw new Error(NO_CREDENTIALS);
  const content = readFileSync(file, 'utf8').trim();
  return {
    client_assertion_type: ASSERTION,
    client_assertion: certificate ? signed(content, client, audience) : content,
  };
}

function signed(pem: string, client: string, aud: string): string {
  if (!pem.includes('PRIVATE KEY-----') || !pem.includes('BEGIN CERTIFICATE') || pem.includes('ENCRYPTED'))
    throw new Error(
      'AZURE_CLIENT_CERTIFICATE_PATH must be a PEM file with a certificate and its unencrypted key.',
    );
  const x5t = Buffer.from(new X509Certificate(pem).fingerprint.replaceAll(':', ''), 'hex').toString(
    'base64url',
  );
  const nbf = Math.floor(Date.now() / 1000);
  const claims = { aud, iss: client, sub: client, jti: randomUUID(), nbf, exp: nbf + 600 };
  const text = [{ alg: 'RS256', typ: 'JWT', x5t }, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${text}.${sign('sha256', Buffer.from(text), createPrivateKey(pem)).toString('base64url')}`;
}
