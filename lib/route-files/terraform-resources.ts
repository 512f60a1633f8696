// Reads the resources in the output of `terraform show -json`, for a plan or for the state, and follows their references.

import { type Fields, fieldsOf } from '../base/fields';

export interface Resource {
  address: string;
  type: string;
  /** A plan leaves out the values that are known only after it is applied. */
  values: Fields;
  /** Whether the configuration sets this argument to something that the plan does not know yet. */
  isUnknown(argument: string): boolean;
  /** The resource of this type that the argument refers to. Undefined unless that is certain. */
  follow(argument: string, type: string): Resource | undefined;
}

/** One instance of a module. `call` is the block that declares it, and `path` goes before its resources' addresses. */
interface Module {
  path: string;
  call: Fields;
  parent?: Module;
}

const listOf = (value: unknown): Fields[] => (Array.isArray(value) ? value.map(fieldsOf) : []);
const blockOf = ({ call }: Module): Fields => fieldsOf(call.module);

/** What has been or will be deployed. */
export const plannedIn = ({ format_version, planned_values, values }: Fields): Fields | undefined =>
  format_version ? fieldsOf(planned_values ?? values) : undefined;

/** `step` is such as `api` or `api["blue"]`. */
const child = (parent: Module, step: string): Module => ({
  path: `${parent.path}module.${step}.`,
  call: fieldsOf(fieldsOf(blockOf(parent).module_calls)[step.replace(/\[.*/s, '')]),
  parent,
});

/** The addresses that an expression refers to, through variables and outputs. Anything else is kept, and names no resource. */
function referencesOf(expression: unknown, module: Module): string[] {
  const all = [fieldsOf(expression).references ?? []].flat().map(String);
  // Terraform lists `a.b.id` and then `a.b`.
  const longest = all.filter((one) => !all.some((other) => other.startsWith(`${one}.`) || other.startsWith(`${one}[`)));
  return longest.flatMap((reference) => {
    const [, variable] = /^var\.([\w-]+)$/.exec(reference) ?? [];
    const [, step, output = ''] = /^module\.([\w-]+(?:\[.*?\])?)\.([\w-]+)$/.exec(reference) ?? [];
    if (variable && module.parent) return referencesOf(fieldsOf(module.call.expressions)[variable], module.parent);
    if (!step) return module.path + reference.replace(/\.\w+$/, '');
    const inner = child(module, step);
    return referencesOf(fieldsOf(fieldsOf(blockOf(inner).outputs)[output]).expression, inner);
  });
}

export function readResources(document: Fields): Resource[] {
  const resources: Resource[] = [];
  function add({ address, type, name, values: given }: Fields, module: Module): void {
    const values = fieldsOf(given);
    const block = listOf(blockOf(module).resources).find((one) => one.address === `${type}.${name}`);
    const expressions = fieldsOf(block?.expressions);
    function follow(argument: string, wanted: string): Resource | undefined {
      const value = values[argument];
      const names = ({
        values: { id, arn, invoke_arn, function_name, root_resource_id },
        address,
      }: Resource): boolean =>
        typeof value === 'string'
          ? [id, arn, invoke_arn, function_name, root_resource_id, `integrations/${id}`].includes(value)
          : value === undefined && String([...new Set(referencesOf(expressions[argument], module))]) === address;
      return resources.find((other) => other.type === wanted && names(other));
    }
    const isUnknown = (argument: string): boolean => !(argument in values) && argument in expressions;
    resources.push({ address: String(address), type: String(type), values, isUnknown, follow });
  }
  function walk({ resources: own, child_modules }: Fields, module: Module): void {
    for (const resource of listOf(own)) if (resource.mode === 'managed') add(resource, module);
    for (const inner of listOf(child_modules))
      walk(inner, child(module, String(inner.address).slice(`${module.path}module.`.length)));
  }
  walk(fieldsOf(plannedIn(document)?.root_module), {
    path: '',
    call: { module: fieldsOf(document.configuration).root_module },
  });
  return resources;
}

/** Whether a plan leaves resources out. OpenTofu does not mark a plan made with `-target`, so the state is compared too. */
export function isPartial({ errored, complete, prior_state, resource_changes }: Fields): boolean {
  const planned = new Set(listOf(resource_changes).map(({ address }) => address));
  const deployed = readResources(fieldsOf(prior_state));
  return !!errored || complete === false || deployed.some(({ address }) => !planned.has(address));
}
