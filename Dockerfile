# Serves a saved model. It installs the release, so the image needs no compiler.
#
#   npm run release && docker build --tag undertone .
#   docker run --publish 127.0.0.1:8080:8080 --volume "$PWD/model:/model:ro" undertone
FROM node:24-bookworm-slim

WORKDIR /app
COPY release/undertone-*.tgz package-lock.json ./
RUN --mount=type=cache,target=/root/.npm \
  tar --extract --file undertone-*.tgz --strip-components 1 --no-same-owner && \
  rm undertone-*.tgz && \
  npm ci --omit dev --ignore-scripts --prefer-offline --no-audit

USER node
EXPOSE 8080
HEALTHCHECK --start-period=60s --timeout=5s \
  CMD ["node", "--eval", "fetch('http://127.0.0.1:8080/health').then(({ ok }) => process.exit(ok ? 0 : 1))"]

ENTRYPOINT ["node", "/app/dist/cli/main.js"]
CMD ["serve", "/model", "--host", "0.0.0.0", "--port", "8080"]
