// The browser's own database. Each model or scene has a few records, so that a stroke of paint does not write the model again.
const TABLE = "work";

export type Part = "title" | "files" | "additions" | "edits";

let database: IDBDatabase | undefined;

function done<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/** A browser that refuses storage leaves the store empty, and every write fails. */
export async function openStore(): Promise<void> {
  try {
    const request = indexedDB.open("babylon-cloth studio");
    request.onupgradeneeded = () => request.result.createObjectStore(TABLE);
    database = await done(request);
  } catch {
    database = undefined;
  }
}

const table = (): IDBObjectStore | undefined => database?.transaction(TABLE).objectStore(TABLE);

export async function read<T>(part: Part, id: string): Promise<T | undefined> {
  return database && done<T>(table()!.get([part, id]));
}

export async function readAll<T>(part: Part): Promise<T[]> {
  return database ? done<T[]>(table()!.getAll(IDBKeyRange.bound([part], [part, []]))) : [];
}

/** Writes all of the records or none. One that is undefined is removed. It is sent at once, so it outlives the page. */
export function write(id: string, records: Partial<Record<Part, unknown>>): Promise<void> {
  return new Promise((resolve, reject) => {
    if (!database) throw new Error("Storage is turned off.");
    const transaction = database.transaction(TABLE, "readwrite");
    const store = transaction.objectStore(TABLE);
    for (const [part, value] of Object.entries(records)) {
      if (value === undefined) store.delete([part, id]);
      else store.put(value, [part, id]);
    }
    transaction.oncomplete = () => resolve();
    transaction.onabort = () => reject(transaction.error);
    transaction.commit();
  });
}
