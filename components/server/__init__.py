"""What the server does besides Dash's callbacks: limits, headers, scripts and CSV routes."""
