// Sets a cookie, or deletes it if its key is empty.

/** @param {Component<{name: string, key: string}>} component */
export default function ({ data: { name, key } }) {
  const secure = location.protocol === "https:" ? "; Secure" : "";
  // Behind a proxy's path, the other sites on the same host are not sent the key.
  const { pathname } = new URL(".", performance.getEntriesByType("navigation")[0].name);
  const scope = `Path=${pathname}; SameSite=Strict${secure}`;
  const write = () => {
    document.cookie = `${name}=${key}; ${scope}${key ? "" : "; Max-Age=0"}`;
  };
  write();
  // Tabs share the cookie, so the one that reloads must be the last to have set it.
  window.onpagehide = key ? write : null;
}
