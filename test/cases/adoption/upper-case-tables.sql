RENAME TABLE user TO USER, role TO ROLE, menu TO MENU, user_role TO USER_ROLE, menu_role TO MENU_ROLE;
