# Printed by `pubhub-bot manifest`. docs/setup.md explains it.
_metadata:
  major_version: 1
display_information:
  name: Library
  description: Borrow e-books and audiobooks from your library.
  background_color: '#1f4e5f'
features:
  app_home:
    home_tab_enabled: true
    messages_tab_enabled: true
    messages_tab_read_only_enabled: false
  bot_user:
    display_name: Library
  shortcuts:
  - type: message
    callback_id: find_book
    name: Find this book
    description: Finds the books that the message names by ISBN or link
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
    usage_hint: '[link | loans | reservations | wishlist | search | import | settings | help]'
    should_escape: true
oauth_config:
  scopes:
    bot:
    - commands
    - chat:write
    - im:write
    - im:history
    - users:read
    - channels:read
    - groups:read
    - chat:write.public
settings:
  event_subscriptions:
    bot_events:
    - app_home_opened
    - message.im
    - user_change
  interactivity:
    is_enabled: true
  socket_mode_enabled: true
  org_deploy_enabled: false
  token_rotation_enabled: false
