// Checks the Kubernetes objects on standard input, a JSON list, against their schemas, and prints what is
// wrong. A schema lets unknown fields pass, so a field that its validator never reads is reported too.
const {readFileSync} = require('fs');

function watched(value, path, unread) {
  if (value === null || typeof value !== 'object') return value;
  const inner = Array.isArray(value) ? [] : {};
  for (const key of Object.keys(value)) {
    unread.add(`${path}.${key}`);
    inner[key] = watched(value[key], `${path}.${key}`, unread);
  }
  return new Proxy(inner, {
    get(target, key) {
      unread.delete(`${path}.${String(key)}`);
      return target[key];
    },
  });
}

for (const object of JSON.parse(readFileSync(0, 'utf8'))) {
  const model = require(`kubernetes-models/${object.apiVersion}/${object.kind}`)[object.kind];
  const unread = new Set();
  try {
    model.prototype.validate.call(watched(object, object.kind, unread));
  } catch (error) {
    console.log(`${object.kind}: ${error.message}`);
  }
  for (const path of unread) console.log(`${path} is unknown`);
}
