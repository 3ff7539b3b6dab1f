import { defineRunner, type RunnerHost } from '@brickyard/runner-kit';
import type { ServiceDefinition } from '@brickyard/service-kit';
import { ContainerExecutor } from './executors/container/container-executor';
import type { Executor } from './executors/executor';
import { HostExecutor } from './executors/host-executor';
import { KubernetesExecutor } from './executors/kubernetes/kubernetes-executor';
import { GenericRunner } from './generic-runner';
import { type GenericConfig, genericSettings } from './settings';

function executorFor(config: GenericConfig, { finder }: RunnerHost): Executor {
  if (config.BRICKS_EXECUTOR === 'host') return new HostExecutor();
  if (config.BRICKS_EXECUTOR === 'kubernetes') return new KubernetesExecutor(config);
  return new ContainerExecutor(config, finder);
}

export const service: ServiceDefinition = defineRunner({
  type: 'generic',
  settings: genericSettings,
  create: (config, host) => new GenericRunner(executorFor(config, host)),
});
