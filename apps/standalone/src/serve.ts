import { Refusal, type ServiceName } from '@brickyard/contracts';
import { type Variables, type RunningService, startService } from '@brickyard/service-kit';
import { own } from '@brickyard/values';
import { SERVICE_LOADERS } from './services';

export async function serve(name: string, env: Variables): Promise<RunningService> {
  const load = own(SERVICE_LOADERS, name as ServiceName);
  if (load === undefined) {
    throw new Refusal(
      'invalid',
      'unknown_service',
      `There is no service "${name}". Choose one of: ${Object.keys(SERVICE_LOADERS).join(', ')}.`,
    );
  }
  return startService((await load()).service, env);
}
