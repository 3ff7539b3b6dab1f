import { readFile } from 'node:fs/promises';
import type { STS } from '@aws-sdk/client-sts';
import type { RunnerJob } from '@brickyard/runner-kit';
import { clientConfig } from './client-config';

interface Keys {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
  expiration?: Date;
}
export type Credentials = () => Promise<Keys>;

const RENEW_BEFORE_MS = 10 * 60_000;
const NO_KEYS =
  'The step has no AWS credentials. Give it an integration with AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, ' +
  'or with AWS_ROLE_ARN and AWS_WEB_IDENTITY_TOKEN_FILE.';

/** From the job's variables alone: there is no default chain, shared file or metadata service. */
export function credentialsOf(job: RunnerJob, region: string): Credentials {
  const { env, signal: abortSignal } = job;
  // The session token and the role of the runner's own identity do not go with an integration's keys.
  const source = job.credentials['AWS_ACCESS_KEY_ID'] ? job.credentials : env;
  const { AWS_ACCESS_KEY_ID: accessKeyId = '', AWS_SECRET_ACCESS_KEY: secretAccessKey = '' } = source;
  const hasKeys = accessKeyId !== '' && secretAccessKey !== '';
  const keys: Credentials = async () => ({
    accessKeyId,
    secretAccessKey,
    sessionToken: source['AWS_SESSION_TOKEN'] || undefined,
  });
  const RoleArn = source['AWS_ROLE_ARN'];
  const tokenFile = env['AWS_WEB_IDENTITY_TOKEN_FILE'] ?? '';
  if (!hasKeys && !(RoleArn && tokenFile)) throw new Error(NO_KEYS);
  if (!RoleArn) return keys;

  const role = { RoleArn, RoleSessionName: env['AWS_ROLE_SESSION_NAME'] || `bricks-${job.id}` };
  let session: Keys | undefined;
  return async () => {
    if (session && Number(session.expiration) - Date.now() > RENEW_BEFORE_MS) return session;
    const { Credentials: given } = await withSts(job, region, keys, async (sts) =>
      hasKeys
        ? sts.assumeRole({ ...role, ExternalId: env['AWS_EXTERNAL_ID'] || undefined }, { abortSignal })
        : sts.assumeRoleWithWebIdentity(
            { ...role, WebIdentityToken: (await readFile(tokenFile, 'utf8')).trim() },
            { abortSignal },
          ),
    );
    const { AccessKeyId = '', SecretAccessKey = '', SessionToken = '', Expiration } = given ?? {};
    job.conceal([SecretAccessKey, SessionToken]);
    session = {
      accessKeyId: AccessKeyId,
      secretAccessKey: SecretAccessKey,
      sessionToken: SessionToken,
      expiration: Expiration,
    };
    return session;
  };
}

export async function accountOf(job: RunnerJob, region: string, credentials: Credentials): Promise<string> {
  const caller = await withSts(job, region, credentials, (sts) =>
    sts.getCallerIdentity({}, { abortSignal: job.signal }),
  );
  return caller.Account ?? '';
}

async function withSts<T>(
  job: RunnerJob,
  region: string,
  credentials: Credentials,
  use: (sts: STS) => Promise<T>,
): Promise<T> {
  const sdk = await import('@aws-sdk/client-sts');
  const sts = new sdk.STS({ ...(await clientConfig(job, 'STS', region)), credentials });
  return use(sts).finally(() => sts.destroy());
}
