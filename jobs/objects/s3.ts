import {
  DeleteObjectCommand,
  GetObjectCommand,
  NoSuchKey,
  PutObjectCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import type { Backend } from './objects.js';

const CONNECT_MS = 3000;
const SILENCE_MS = 5000;

/** s3://[key:secret@]bucket[/prefix][?endpoint=…&region=…]. Without a key, the AWS SDK finds its own. */
export function s3Backend(url: URL): Backend {
  const endpoint = url.searchParams.get('endpoint') ?? undefined;
  const [accessKeyId, secretAccessKey, folder] = [url.username, url.password, url.pathname].map(
    decodeURIComponent,
  );
  const client = new S3Client({
    endpoint,
    region: url.searchParams.get('region') ?? process.env.AWS_REGION ?? 'us-east-1',
    credentials: accessKeyId ? { accessKeyId, secretAccessKey } : undefined,
    // Other makers' services seldom have a host name for each bucket, or Amazon's newer checksums.
    forcePathStyle: endpoint !== undefined,
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    maxAttempts: 2,
    requestHandler: { connectionTimeout: CONNECT_MS, socketTimeout: SILENCE_MS },
  });
  const at = (name: string) => ({
    Bucket: url.hostname,
    Key: [...folder.split('/').filter(Boolean), name].join('/'),
  });
  return {
    place: `s3://${url.hostname}${folder}`,
    put: async (name, Body) => void (await client.send(new PutObjectCommand({ ...at(name), Body }))),
    async get(name) {
      try {
        return (await client.send(new GetObjectCommand(at(name)))).Body as AsyncIterable<Uint8Array>;
      } catch (error) {
        if (error instanceof NoSuchKey) return null;
        throw error;
      }
    },
    delete: async (name) => void (await client.send(new DeleteObjectCommand(at(name)))),
    close: () => client.destroy(),
  };
}
