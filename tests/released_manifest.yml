# The Slack app, set up for Socket Mode. docs/setup.md says what to change for HTTP mode.
_metadata:
  major_version: 1
display_information:
  name: Library
  description: Borrow e-books and audiobooks from your library.
  background_color: "#1f4e5f"
features:
  app_home:
    home_tab_enabled: true
    messages_tab_enabled: true
    messages_tab_read_only_enabled: false  # So that commands can be typed there.
  bot_user:
    display_name: Library
  slash_commands:
    - command: /borrow
      description: Find a book and borrow it
      usage_hint: title, author or ISBN
      should_escape: true
    - command: /reserve
      description: Join the queue for a book
      usage_hint: title, author or ISBN
      should_escape: true
    - command: /library
      description: Your shelf, your card and your settings
      usage_hint: "[link | loans | reservations | wishlist | search | settings | help]"
      should_escape: true
oauth_config:
  scopes:
    bot:
      - commands
      - chat:write  # Reminders, and the support channel.
      - im:write  # Finds the DM in which to look for a reminder that is in doubt.
      - im:history  # Looks for it there.
      - users:read  # Language, time zone, and who is a guest or deactivated.
      - channels:read  # The members of a public support channel.
      - groups:read  # The members of a private one.
settings:
  event_subscriptions:
    bot_events:
      - app_home_opened
      - user_change
  interactivity:
    is_enabled: true
  socket_mode_enabled: true
  org_deploy_enabled: false
  token_rotation_enabled: false
