/** The path of a member, as a plan shows it: `tags.name`, `ports[0]`, `labels["a.b"]`. */
export function attributePath(outer: string, key: string | number): string {
  if (typeof key === 'number' || !/^[A-Za-z_][\w-]*$/.test(key)) return `${outer}[${JSON.stringify(key)}]`;
  return outer === '' ? key : `${outer}.${key}`;
}
