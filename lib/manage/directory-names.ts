/** One part of a distinguished name, such as `OU=Groups`, that is not the first part of a group's name. */
const LATER_PART = /(^|\s)(OU|DC|O)=/i;

/**
 * Says so if a directory's group, such as `CN=Admins,OU=Groups,DC=corp`, has been split at its commas or has lost them.
 * None of its members would get the role.
 */
export function splitNameProblem(groups: readonly string[]): string | undefined {
  const parts = groups.filter((group) => /^\w+=[^,]*$/.test(group));
  const lostCommas = parts.find((part) => LATER_PART.test(part.slice(part.indexOf('='))));
  if (lostCommas)
    return `${JSON.stringify(lostCommas)} looks like a directory name without its commas. PowerShell turns the commas of an unquoted argument into spaces, so put quotes around the name`;
  if (parts.length < 2 || !parts.some((part) => LATER_PART.test(part))) return undefined;
  return `${parts.map((part) => JSON.stringify(part)).join(', ')} look like one directory name that was split at its commas. Give the whole name as one group.`;
}

export const WHOLE_GROUP = 'Use --group, or put quotes around the name in a rules file.';
