import type { Construct } from 'constructs';

/** The options have the names and meanings of those under `custom.rolegate` in a serverless.yml. */
export interface RolegateProps {
  /** The database stack that `rolegate setup` has made. */
  readonly stack?: string;
  /** The settings, such as `CORS_ORIGINS`. Neither `.env` nor the environment of `cdk synth` is read. */
  readonly environment?: Readonly<Record<string, string | number | boolean>>;
  /** Routes that stay open on any guarded API, such as `GET /health`. */
  readonly except?: readonly string[];
  /** `false` leaves the sign-in routes out, and a path such as `/auth` goes before them. */
  readonly login?: boolean | string;
  /** The same for `/manage`. */
  readonly manage?: boolean | string;
  /** The same for `/console`. */
  readonly console?: boolean | string;
  /** The base path of a REST API's custom domain, for the link to the sign-in page. */
  readonly basePath?: string;
  /** For a database in a VPC. */
  readonly subnetIds?: readonly string[];
  readonly securityGroupIds?: readonly string[];
}

/** A `RestApi`, a `LambdaRestApi`, a `SpecRestApi` or an `HttpApi`. */
export type GuardedApi = Construct &
  ({ readonly restApiId: string; readonly restApiRootResourceId: string } | { readonly apiId: string });
