// Requests to the review server.
const token = new URLSearchParams(location.search).get("token");

async function request(name, query, options) {
  const address = `api/${name}?${new URLSearchParams({ ...query, token })}`;
  const response = await fetch(address, options).catch(() => null);
  if (!response || response.status === 403) {
    throw new Error("not saved: this review has stopped. Earlier edits are safe; start ecgdvc again");
  }
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

export const look = (name, query = {}) => request(name, query);
export const act = (name, body = {}) => request(name, {}, { method: "POST", body: JSON.stringify(body) });
