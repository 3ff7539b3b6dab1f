import { Bus } from '@brickyard/bus';
import type { Caller, ServiceName } from '@brickyard/contracts';
import { type EmbeddedServer, startNats, startPostgres } from '@brickyard/embedded';
import {
  type Variables,
  type RunningService,
  type ServiceDefinition,
  startService,
} from '@brickyard/service-kit';
import pg from 'pg';
import { natsPassword } from './cluster/nats-nodes';
import { Scratch } from './folders';

export const ADMIN: Caller = {
  keyId: '00000000-0000-4000-8000-000000000001',
  name: 'admin',
  role: 'admin',
  collections: null,
};

/** A real PostgreSQL and a real NATS, with the production permissions, for one test file. */
export class TestServers {
  private readonly stops: (() => Promise<void>)[] = [];

  private constructor(
    readonly scratch: Scratch,
    readonly postgres: EmbeddedServer,
    readonly nats: EmbeddedServer,
  ) {}

  static async start(): Promise<TestServers> {
    const scratch = new Scratch();
    const [postgres, nats] = await Promise.all([
      startPostgres({
        folder: scratch.path('postgres'),
        logFile: scratch.path('postgres.log'),
        password: 'test',
        settings: { fsync: 'off' },
      }),
      startNats({
        folder: scratch.path('nats'),
        logFile: scratch.path('nats.log'),
        passwordOf: natsPassword,
      }),
    ]);
    return new TestServers(scratch, postgres, nats);
  }

  /** The settings with which a service reaches these servers. */
  env(service: ServiceName): Record<string, string> {
    return {
      BRICKS_NATS_URL: this.nats.url,
      BRICKS_NATS_PASSWORD: natsPassword(service),
      BRICKS_DATABASE_URL: this.postgres.url,
      BRICKS_PORT: '0',
      BRICKS_LOG_LEVEL: process.env['BRICKS_TEST_LOG'] ?? 'error',
    };
  }

  /** Starts a service in this process. It is stopped with the servers, unless the test has stopped it. */
  async serve(service: ServiceDefinition, env: Variables = {}): Promise<RunningService> {
    const running = await startService(service, {
      PATH: process.env['PATH'],
      ...this.env(service.name),
      ...env,
    });
    let stopped: Promise<void> | undefined;
    const stop = (): Promise<void> => (stopped ??= running.stop());
    this.stops.push(stop);
    return { ...running, stop };
  }

  /** A connection with one service's rights, to ask or answer in its place. */
  async connect(service: ServiceName): Promise<Bus> {
    const bus = await Bus.connect({ service, url: this.nats.url, password: natsPassword(service) });
    this.stops.push(() => bus.close());
    return bus;
  }

  async sql<Row extends pg.QueryResultRow>(text: string, values: unknown[] = []): Promise<Row[]> {
    const client = new pg.Client(this.postgres.url);
    await client.connect();
    try {
      return (await client.query<Row>(text, values)).rows;
    } finally {
      await client.end();
    }
  }

  async stop(): Promise<void> {
    for (const stop of this.stops.splice(0).reverse()) await stop();
    await Promise.all([this.postgres.process.stop(), this.nats.process.stop()]);
    this.scratch.remove();
  }
}
