import socketserver
import threading
from email import message_from_bytes, policy

import pytest

from depositors.notices import mail
from depositors.notices.models import Notice


def declare(market, day):
    market.must("DCV", "calendar.declare_closure", date=day, reason="Simulacro")


def test_each_user_has_their_own_unread_notices(market):
    declare(market, "2026-03-18")
    market.must("ALFA.maker", "notice.read", through=10**9)
    declare(market, "2026-03-19")
    unread = [
        market.browser(u).get("/api/v1/notices?status=unread").json()["items"] for u in ("ALFA.maker", "ALFA.checker")
    ]
    assert [len(items) for items in unread] == [1, 2]


def test_mail_goes_to_a_folder_by_default_once_for_each_entity_in_both_languages(market, settings):
    settings.EMAIL_BACKEND = "dcv.mail.FolderBackend"
    declare(market, "2026-03-18")
    declare(market, "2026-03-19")
    for _ in range(2):
        mail.send_due()
    letters = [
        message_from_bytes(p.read_bytes(), policy=policy.default) for p in settings.HOME.folder("mail").iterdir()
    ]
    [letter] = [letter for letter in letters if letter["To"] == "operaciones@alfa.example"]
    assert letter["Subject"] == "DCV: Avisos para ALFA (2) / Notices for ALFA (2)"
    assert "no prestará servicio" in letter.get_content()
    assert "will be closed" in letter.get_content()


class Smtp(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"RCPT"):
                self.server.recipients.append(line.decode().strip())
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                while self.rfile.readline() not in (b".\r\n", b""):
                    pass
            self.wfile.write(b"221 bye\r\n" if line.upper().startswith(b"QUIT") else b"250 ok\r\n")


@pytest.fixture
def smtp(settings):
    """A server that has its port and does not listen yet."""
    with socketserver.TCPServer(("127.0.0.1", 0), Smtp, bind_and_activate=False) as server:
        server.server_bind()
        server.recipients = []
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = server.server_address
        settings.EMAIL_USE_TLS = False
        yield server


def test_mail_waits_while_the_smtp_server_is_down(market, smtp):
    declare(market, "2026-03-18")
    mail.send_due()
    assert not Notice.objects.filter(mail_due=False).exists()
    smtp.server_activate()
    threading.Thread(target=smtp.serve_forever, daemon=True).start()
    mail.send_due()
    smtp.shutdown()
    assert len(smtp.recipients) == Notice.objects.filter(mail_due=False).count() == Notice.objects.count()
