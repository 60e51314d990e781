import { once } from 'node:events';
import { createConnection, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/**
 * A TCP relay to a server of the test's own. `relay.inspect(bytes, link)` sees what a client sends, and
 * may delay it. A link that is muted stays open, but nothing more comes back through it.
 */
export async function startRelay(target) {
  const links = new Set();
  const relay = { links, isDown: false, inspect() {} };
  const server = createServer(async (client) => {
    const upstream = createConnection(target);
    const cut = () => {
      links.delete(link);
      client.destroy();
      upstream.destroy();
    };
    const link = { cut, mute: () => upstream.unpipe(client).resume() };
    links.add(link);
    for (const socket of [client, upstream]) socket.setNoDelay().on('error', cut).on('close', cut);
    if (relay.isDown) return cut();
    upstream.pipe(client);
    try {
      for await (const bytes of client) {
        await relay.inspect(bytes, link);
        upstream.write(bytes);
      }
    } catch {
      cut();
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  relay.address = `127.0.0.1:${server.address().port}`;
  relay.setDown = (isDown) => {
    relay.isDown = isDown;
    for (const link of links) link.cut();
  };
  onTestFinished(() => {
    relay.setDown(true);
    server.close();
  });
  return relay;
}
