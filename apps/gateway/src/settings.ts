import { databaseSettings } from '@brickyard/database';
import { count, serviceSettings } from '@brickyard/service-kit';
import { z } from 'zod';

export const gatewaySettings = serviceSettings.extend({
  ...databaseSettings,
  BRICKS_ADMIN_KEY: z
    .string()
    .min(32, 'must have at least 32 characters')
    .optional()
    .describe('A random key that becomes the first admin key. Once revoked, it stays revoked.'),
  BRICKS_FAILED_SIGN_INS: count(20).describe('Wrong keys that one address may try in a minute.'),
  BRICKS_TRUSTED_PROXIES: z
    .string()
    .optional()
    .describe('Addresses or ranges, separated by commas, whose X-Forwarded-For is believed.'),
});
export type GatewayConfig = z.infer<typeof gatewaySettings>;
