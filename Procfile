web: gunicorn app:server --bind 0.0.0.0:${PORT:-8050} --preload --workers ${WEB_CONCURRENCY:-2} --threads 4 --timeout 30 --no-control-socket --env OPENBLAS_NUM_THREADS=1
