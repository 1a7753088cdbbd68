/** Wraps a method of one object. Returns the undoing. */
export function wrap<T extends object, Result>(
  target: T,
  method: keyof T,
  wrapper: (proceed: () => Result, parameters: unknown[]) => Result,
): () => void {
  const own = Object.getOwnPropertyDescriptor(target, method);
  const original = target[method] as (...parameters: unknown[]) => Result;
  let active = true;
  const value = (...parameters: unknown[]): Result => {
    const proceed = (): Result => original.apply(target, parameters);
    return active ? wrapper(proceed, parameters) : proceed();
  };
  Object.defineProperty(target, method, { value, configurable: true, writable: true });
  return () => {
    active = false;
    // Someone else may have wrapped it since, and still calls this one.
    if (target[method] !== value) return;
    if (own) Object.defineProperty(target, method, own);
    else delete target[method];
  };
}
