import type { APIGatewayProxyEvent, APIGatewayProxyResult } from 'aws-lambda';
import { getCaller } from 'rolegate';

/** The authorizer has already allowed the request, so this function only asks who is calling. */
export async function handler(
  event: Pick<APIGatewayProxyEvent, 'path' | 'requestContext'>,
): Promise<APIGatewayProxyResult> {
  return {
    statusCode: 200,
    headers: { 'Content-Type': 'text/plain' },
    body: `${event.path} for ${getCaller(event)?.username ?? 'anyone'}`,
  };
}
