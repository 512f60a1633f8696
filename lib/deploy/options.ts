// The options under `custom.rolegate`, which the CDK construct takes too.

import * as z from 'zod';
import { STACK_NAME, STACK_NAME_RULE } from '../settings/stack';

/** `false` leaves a function out, and a path such as `/auth` goes before its routes. */
const placement = z
  .union([z.boolean(), z.string().regex(/^(\/[\w.~-]+)*\/?$/)], 'must be false, or a path such as /auth')
  .optional();
const ids = z.union([z.string(), z.array(z.unknown())]).optional();

export const optionsSchema = z.strictObject({
  // Empty for none, which is what a variable with no value gives.
  stack: z
    .string()
    .refine((name) => name === '' || STACK_NAME.test(name), STACK_NAME_RULE)
    .optional(),
  except: z.array(z.string()).default([]),
  login: placement,
  manage: placement,
  console: placement,
  basePath: z
    .string()
    .regex(/^(\/[\w.~-]+)*\/?$/, 'must be a path such as /v1')
    .optional(),
  api: z.enum(['http', 'httpApi']).optional(),
  environment: z.record(z.string(), z.union([z.string(), z.number(), z.boolean(), z.looseObject({})])).optional(),
  subnetIds: ids,
  securityGroupIds: ids,
});

export type Options = z.infer<typeof optionsSchema>;

/** What goes before an option's name in a message. */
export type OptionPath = 'custom.rolegate.' | 'props.';
