import { Bus } from '@brickyard/bus';
import {
  API_ROOT,
  type Caller,
  MAX_STATE_BYTES,
  type Operation,
  OPERATIONS,
  STREAMED,
} from '@brickyard/contracts';
import { Health, HEALTH_PATHS } from '@brickyard/service-kit';
import { stringifyJson } from '@brickyard/values';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { AuditService } from '../audit/audit.service';
import { PUBLIC } from './access';
import { Guard } from './guard';
import { inputOf, traceOf } from './request-input';
import { Streams } from './streams';

const MAX_JSON_BYTES = 64 * 1024 * 1024;
/** Archives and states share this limit. */
const MAX_UPLOAD_BYTES = MAX_STATE_BYTES;

/** One route for each operation in the contracts: check the key, then ask the service that answers it. */
@Injectable()
export class Routes implements OnModuleInit {
  private readonly callers = new WeakMap<FastifyRequest, Caller>();

  constructor(
    private readonly host: HttpAdapterHost,
    private readonly bus: Bus,
    private readonly health: Health,
    private readonly guard: Guard,
    private readonly audit: AuditService,
    private readonly streams: Streams,
  ) {}

  onModuleInit(): void {
    const server = this.host.httpAdapter.getInstance<FastifyInstance>();
    server.removeAllContentTypeParsers();
    server.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
    server.addHook('onRequest', async (request) => {
      // Only the handler of unknown paths declares nothing.
      const { access = 'public' } = request.routeOptions.config;
      if (access !== 'public') this.callers.set(request, await this.guard.admit(request, access));
    });
    for (const operation of OPERATIONS) {
      server.route({
        method: operation.method,
        url: API_ROOT + operation.path,
        config: { access: operation },
        bodyLimit: operation.upload ? MAX_UPLOAD_BYTES : MAX_JSON_BYTES,
        handler: (request, reply) => this.forward(operation, request, reply),
      });
    }
    for (const operation of STREAMED) {
      server.get(
        `${API_ROOT}${operation.path}/stream`,
        { config: { access: operation }, exposeHeadRoute: false },
        (request, reply) => this.streams.serve(operation, request, reply),
      );
    }
    for (const path of HEALTH_PATHS) {
      server.get(path, PUBLIC, async (_request, reply) => {
        const { status, type, body } = await this.health.reply(path);
        return reply.status(status).type(type).send(body);
      });
    }
  }

  private async forward(
    operation: Operation,
    request: FastifyRequest,
    reply: FastifyReply,
  ): Promise<FastifyReply> {
    const caller = this.callers.get(request);
    const input = inputOf(request, operation);
    const traceparent = traceOf(request);
    const attempt = { operation, input, caller, address: request.ip };
    const ask = (): Promise<unknown> => this.bus.ask(operation, input, { caller, traceparent });
    void reply.headers({ traceparent, 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' });
    const output = await this.audit.around(attempt, ask);
    return operation.download
      ? reply
          .type('application/octet-stream')
          .send((output as Record<string, Uint8Array>)[operation.download])
      : reply.type('application/json').send(stringifyJson(output));
  }
}
