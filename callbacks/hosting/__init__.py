"""What serving takes: the password, limits, headers, /healthz, and the adapters to Dash's two managers."""
