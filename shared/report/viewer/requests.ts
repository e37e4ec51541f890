export function addressOf(route: string, query: object): string {
  return `/api/${route}?${new URLSearchParams({ query: JSON.stringify(query) })}`;
}

export async function ask<Answer>(route: string, query: object = {}): Promise<Answer> {
  const response = await fetch(addressOf(route, query)).catch(() => {
    throw new Error("the viewer has stopped; start longcast view again");
  });
  const body: unknown = await response.json();
  if (!response.ok) throw new Error((body as { error: string }).error);
  return body as Answer;
}

/** Asks one route, and gives undefined for an answer that a later question has overtaken. */
export function latestOf<Answer>(route: string): (query: object) => Promise<Answer | undefined> {
  let asked = 0;
  return async (query) => {
    const turn = ++asked;
    const answer = await ask<Answer>(route, query);
    return turn === asked ? answer : undefined;
  };
}
