import { Refusal } from '@brickyard/contracts';
import { Database } from '@brickyard/database';
import {
  type Application,
  type BusServer,
  Log,
  NEST_OPTIONS,
  PassErrors,
  type ServiceDefinition,
} from '@brickyard/service-kit';
import { type DynamicModule, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { MicroserviceOptions, NestMicroservice } from '@nestjs/microservices';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyReply } from 'fastify';
import { AuditRow } from './audit/audit.entity';
import { AuditController } from './audit/audit.controller';
import { AuditService } from './audit/audit.service';
import { DashboardRoutes } from './dashboard/dashboard-routes';
import { DescriptionRoutes } from './description/description-routes';
import { requireDeclaredAccess } from './http/access';
import { drainOnClose } from './http/drain';
import { Guard } from './http/guard';
import { Problems, sendProblem } from './http/problems';
import { Routes } from './http/routes';
import { Streams } from './http/streams';
import { KeyRow } from './keys/key.entity';
import { KeysController } from './keys/keys.controller';
import { KeysService } from './keys/keys.service';
import { CreateGateway } from './migrations/create-gateway';
import { type GatewayConfig, gatewaySettings } from './settings';

@Module({
  imports: [Database.module({ name: 'gateway', entities: [KeyRow, AuditRow], migrations: [CreateGateway] })],
  controllers: [KeysController, AuditController],
  providers: [KeysService, AuditService, Guard, Streams, Routes, DescriptionRoutes, DashboardRoutes],
})
class GatewayModule {}

async function create(root: DynamicModule, strategy: BusServer, config: GatewayConfig): Promise<Application> {
  const adapter = new FastifyAdapter({
    trustProxy: config.BRICKS_TRUSTED_PROXIES ?? false,
    routerOptions: { maxParamLength: 2000 },
    frameworkErrors: (error: Error, _request: unknown, reply: unknown) =>
      sendProblem(reply as FastifyReply, new Refusal('invalid', 'invalid_request', error.message)),
  });
  requireDeclaredAccess(adapter.getInstance());
  drainOnClose(adapter.getInstance());
  const context = await NestFactory.create<NestFastifyApplication>(root, adapter, {
    ...NEST_OPTIONS,
    bodyParser: false,
  });
  context.useGlobalFilters(new Problems(context.get(Log)));
  const answering = context.connectMicroservice<MicroserviceOptions>(
    { strategy },
    { deferInitialization: true },
  );
  answering.useGlobalFilters(new PassErrors());
  await context.init();
  // The application has run the lifecycle hooks, which the two share.
  (answering as NestMicroservice).setIsInitHookCalled(true);
  await context.startAllMicroservices();
  await adapter.getInstance().ready();
  return { context, http: context.getHttpServer() };
}

export const service: ServiceDefinition = {
  name: 'gateway',
  settings: gatewaySettings,
  module: GatewayModule,
  create,
};
