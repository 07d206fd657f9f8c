from django.conf import settings
from django.urls import path

from depositors.signin import passwords, views

urlpatterns = [
    path("sign-in/", views.sign_in, name="sign-in"),
    path("sign-in/second-factor/", views.second_factor, name="second-factor"),
    path("sign-in/forgot/", passwords.forgot, name="forgot"),
    path("sign-in/password/<uidb64>/<token>/", passwords.SetPassword.as_view(), name="set-password"),
    path("sign-out/", views.sign_out, name="sign-out"),
    path("profile/", passwords.profile, name="profile"),
]
if settings.DEMO:
    urlpatterns.append(path("sign-in/demo/", views.demo_sign_in, name="demo-sign-in"))
