// Makes one template of several stacks, so that a route in one stack can be followed to its authorizer in another.

import { type Fields, fieldsOf } from '../base/fields';

/** Deeper than any real chain of nested stacks or of references. Only a cycle gets there. */
const MAX_DEPTH = 20;

interface Stack {
  template: Fields;
  /** Each resource's id in the joined template. It differs only if another stack has that logical id too. */
  ids: Map<string, string>;
  nested: Map<string, Stack>;
  /** For a nested stack: its parent, and the parameters that the parent passes. */
  parent?: Stack;
  parameters?: Fields;
}

const mapValues = (value: unknown, change: (inner: unknown) => unknown): Fields =>
  Object.fromEntries(Object.entries(fieldsOf(value)).map(([key, inner]) => [key, change(inner)]));

const outputOf = (stack: Stack | undefined, name: unknown): unknown =>
  fieldsOf(fieldsOf(stack?.template.Outputs)[String(name)]).Value;

/** `readNested` gives the template at a TemplateURL. A nested stack that it cannot find stays a resource. */
export function joinStacks(
  given: readonly { name?: string; template: Fields }[],
  readNested: (url: string) => Fields | undefined,
): Fields {
  const stacks: Stack[] = [];
  const taken = new Set<string>();
  function add(template: Fields, depth: number, parent?: Stack, parameters?: Fields): Stack {
    const stack: Stack = { template, ids: new Map(), nested: new Map(), parent, parameters };
    const number = stacks.push(stack);
    for (const [id, resource] of Object.entries(fieldsOf(template.Resources))) {
      const { TemplateURL, Parameters } = fieldsOf(fieldsOf(resource).Properties);
      const inner = TemplateURL && depth < MAX_DEPTH ? readNested(JSON.stringify(TemplateURL)) : undefined;
      if (inner) stack.nested.set(id, add(inner, depth + 1, stack, fieldsOf(Parameters)));
      else stack.ids.set(id, taken.has(id) ? `${id}InStack${number}` : id);
      taken.add(id);
    }
    return stack;
  }
  const tops = new Map(given.map(({ name, template }) => [name, add(template, 0)]));
  const exported = new Map<unknown, [unknown, Stack | undefined]>();
  for (const stack of stacks)
    for (const { Export, Value } of Object.values(fieldsOf(stack.template.Outputs)).map(fieldsOf))
      if (Export) {
        // Stacks in different Regions can export the same name. Which one is imported is then unknown.
        const { Name } = fieldsOf(Export);
        exported.set(Name, [Value, exported.has(Name) ? undefined : stack]);
      }

  /** Where a value comes from, if that is another stack. */
  function sourceOf(value: Fields, stack: Stack): [unknown, Stack | undefined] {
    if (value.Ref) return [stack.parameters?.[String(value.Ref)], stack.parent];
    const [id = '', , output] = [value['Fn::GetAtt']].flat().join('.').split('.');
    const { StackName, OutputName = output } = fieldsOf(value['Fn::GetStackOutput']);
    const other = stack.nested.get(id) ?? tops.get(String(StackName));
    return exported.get(value['Fn::ImportValue']) ?? [outputOf(other, OutputName), other];
  }

  function resolve(value: unknown, stack: Stack, depth = 0): unknown {
    const renamed = (id: string): string => stack.ids.get(id) ?? id;
    if (typeof value === 'string') return value.replace(/(?<=\$\{)\w+/g, renamed);
    if (Array.isArray(value)) return value.map((inner) => resolve(inner, stack, depth));
    if (typeof value !== 'object' || value === null) return value;
    const [source, other] = sourceOf(fieldsOf(value), stack);
    if (source !== undefined && other && depth < MAX_DEPTH) return resolve(source, other, depth + 1);
    const { Ref, 'Fn::GetAtt': attribute } = fieldsOf(value);
    if (typeof Ref === 'string') return { Ref: renamed(Ref) };
    if (attribute)
      return {
        'Fn::GetAtt': [attribute]
          .flat()
          .join('.')
          .replace(/^\w+/, renamed)
          .split(/\.(.*)/, 2),
      };
    return mapValues(value, (inner) => resolve(inner, stack, depth));
  }

  const resources = stacks.flatMap((stack) =>
    [...stack.ids].map(([id, joinedId]) => [joinedId, resolve(fieldsOf(stack.template.Resources)[id], stack)]),
  );
  return { Resources: Object.fromEntries(resources) };
}
