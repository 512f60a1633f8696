/** Adds an id to the list that `key` has. */
export function addTo<K>(groups: Map<K, number[]>, key: K, id: number): void {
  const group = groups.get(key);
  if (group) group.push(id);
  else groups.set(key, [id]);
}
