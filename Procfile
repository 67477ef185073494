web: HOST=0.0.0.0 pubhub-bot serve --no-scheduler
worker: pubhub-bot worker
