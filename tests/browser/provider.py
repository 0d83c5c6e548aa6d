"""A mock OpenID Connect provider on loopback, which signs in whoever `claims` names."""

import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import RSAKey


class Provider(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url, self.key = f"http://127.0.0.1:{self.server_port}", RSAKey.generate_key(2048, {"kid": "only"})
        self.claims, self.user_info, self.nonce = {}, {}, ""
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def secrets(self, server_url, more=""):
        settings = {
            "redirect_uri": f"{server_url}/oauth2callback",
            "cookie_secret": "a long text that is used only by these tests",
            "client_id": "steadyplan",
            "client_secret": "mock",
            "server_metadata_url": f"{self.url}/metadata",
        }
        return "\n".join(["[auth]", *(f'{name} = "{value}"' for name, value in settings.items()), more])


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        provider, (_, _, path, query, _) = self.server, urlsplit(self.path)
        if path == "/authorization":
            asked = dict(parse_qsl(query))
            provider.nonce = asked["nonce"]
            self._answer({}, 302, Location=f"{asked['redirect_uri']}?{urlencode({'code': 1, 'state': asked['state']})}")
        elif path == "/userinfo" and self.headers["Authorization"] == "Bearer access":
            self._answer({"sub": "someone", **provider.user_info})
        elif path == "/keys":
            self._answer({"keys": [provider.key.as_dict(private=False)]})
        else:
            endpoints = {
                f"{name}_endpoint": f"{provider.url}/{name}" for name in ("authorization", "token", "userinfo")
            }
            self._answer({"issuer": provider.url, "jwks_uri": f"{provider.url}/keys", **endpoints})

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        provider, now = self.server, int(time.time())
        claims = {"iss": provider.url, "aud": "steadyplan", "sub": "someone", "iat": now, "exp": now + 600}
        token = jwt.encode(
            {"alg": "RS256", "kid": "only"}, {**claims, "nonce": provider.nonce, **provider.claims}, provider.key
        )
        self._answer({"access_token": "access", "token_type": "Bearer", "id_token": token})

    def _answer(self, content, status=200, **headers):
        self.send_response(status)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())

    def log_message(self, *_):
        pass
