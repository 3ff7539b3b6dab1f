import { databaseSettings } from '@brickyard/database';
import { serviceSettings } from '@brickyard/service-kit';
import { z } from 'zod';

export const secretStoreSettings = serviceSettings.extend({
  ...databaseSettings,
  BRICKS_MASTER_KEY_FILE: z
    .string()
    .describe('Master keys, one a line, each 32 random bytes in base64. The first is the current one.'),
  BRICKS_MASTER_KEY_WRITABLE: z
    .stringbool()
    .default(false)
    .describe(
      'Lets a rotation add a new key to that file. Only where the file is durable and has no copies.',
    ),
});
export type SecretStoreConfig = z.infer<typeof secretStoreSettings>;
