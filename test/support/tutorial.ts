export const PATHS = ['/admin/hello', '/user/hello', '/guest/hello', '/hello'];

export const TUTORIAL_TABLE = {
  admin: [200, 200, 200, 200],
  user: [403, 200, 200, 200],
  javaboy: [403, 403, 200, 200],
  anonymous: [401, 401, 401, 200],
};

/** The status of each hello route for each caller. */
export async function tableOf({ tokenOf, status }) {
  const table = {};
  for (const caller of Object.keys(TUTORIAL_TABLE)) {
    const token = caller === 'anonymous' ? undefined : await tokenOf(caller);
    table[caller] = [];
    for (const path of PATHS) table[caller].push(await status(path, token));
  }
  return table;
}

/** What a gateway makes of an authorizer's answer. Each takes only its own way of saying 401. */
export async function statusOf(answer, gateway = 'rest') {
  try {
    const { policyDocument, errorMessage } = await answer;
    if (policyDocument) return { Allow: 200, Deny: 403 }[policyDocument.Statement[0].Effect];
    return gateway === 'http' && errorMessage === 'Unauthorized' ? 401 : 500;
  } catch (error) {
    return gateway === 'rest' && error.message === 'Unauthorized' ? 401 : 500;
  }
}
