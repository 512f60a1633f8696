import { Aspects, type aws_lambda, Stage } from 'aws-cdk-lib';
import { Construct } from 'constructs';
import { idleException } from '../route-files/entry-points';
import { auditAtSynthesis } from './audit';
import { createGate, type Gate } from './functions';
import { guardApi } from './guard-api';
import type { GuardedApi, RolegateProps } from './props';

export type { GuardedApi, RolegateProps };

/**
 * rolegate's functions, for a CDK application.
 *
 * @example
 * const gate = new Rolegate(this, 'Gate', { stack: 'shop-gate' });
 * gate.guard(api, { except: ['GET /health'] });
 */
export class Rolegate extends Construct {
  /** For alarms, and for its log group. */
  readonly authorizerFunction: aws_lambda.Function;
  readonly #gate: Gate;
  readonly #stage: Stage;
  #guardsAny = false;

  constructor(scope: Construct, id: string, props: RolegateProps = {}) {
    super(scope, id);
    this.#stage = Stage.of(this) as Stage;
    this.#gate = createGate(this, props);
    this.authorizerFunction = this.#gate.functionOf('authorizer');
    auditAtSynthesis(this.#stage);
    this.node.addValidation({
      validate: () =>
        [idleException(this.#gate.options.except, this.#gate.entryPoints) ?? []]
          .flat()
          .map((idle) => `props.except: ${idle}`),
    });
  }

  /**
   * Puts each route of the API behind the authorizer, even one that is added later or in another stack. The first API
   * also gets rolegate's own routes.
   */
  guard(api: GuardedApi, { except = [] }: { readonly except?: readonly string[] } = {}): void {
    const withOwnRoutes = !this.#guardsAny;
    this.#guardsAny = true;
    let isDone = false;
    // An Aspect runs once the application is complete, and visits the stage before anything in it.
    Aspects.of(this.#stage).add({
      visit: () => {
        if (isDone) return;
        isDone = true;
        guardApi(this.#gate, api, { except, withOwnRoutes });
      },
    });
  }
}
